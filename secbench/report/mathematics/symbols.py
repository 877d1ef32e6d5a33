"""The commands that mathematics in a label may use. Plain LaTeX and matplotlib know them all."""


def _table(pairs: str) -> dict[str, str]:
    words = pairs.split()
    return {f"\\{name}": letter for name, letter in zip(words[::2], words[1::2], strict=True)}


LETTERS = _table(
    "alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ vartheta ϑ iota ι"
    " kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ varrho ϱ sigma σ tau τ upsilon υ phi ϕ varphi φ"
    " chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Phi Φ Psi Ψ Omega Ω"
    " ell ℓ infty ∞ emptyset ∅ partial ∂ nabla ∇"
)
OPERATORS = _table(
    "leq ≤ geq ≥ neq ≠ approx ≈ sim ∼ simeq ≃ equiv ≡ cong ≅ propto ∝ ll ≪ gg ≫ prec ≺ succ ≻"
    " preceq ⪯ succeq ⪰ in ∈ notin ∉ subset ⊂ subseteq ⊆ supset ⊃ supseteq ⊇ cup ∪ cap ∩ oplus ⊕"
    " otimes ⊗ vee ∨ wedge ∧ setminus ∖ times × cdot ⋅ div ÷ pm ± mp ∓ circ ∘ ast ∗ star ⋆"
    " bullet ∙ dagger † prime ′ top ⊤ perp ⊥ mid ∣ rightarrow → leftarrow ← Rightarrow ⇒"
    " leftrightarrow ↔ uparrow ↑ downarrow ↓ mapsto ↦ sum ∑ prod ∏ int ∫ forall ∀ exists ∃ neg ¬"
    " ldots … cdots ⋯ % %"
)
DELIMITERS = _table("{ { } } vert | Vert ‖ langle ⟨ rangle ⟩ lfloor ⌊ rfloor ⌋ lceil ⌈ rceil ⌉")
FUNCTIONS = _table(
    "log log ln ln lg lg exp exp min min max max inf inf sup sup lim lim det det dim dim deg deg"
    " gcd gcd arg arg Pr Pr sin sin cos cos tan tan"
)
ACCENTS = _table("hat ^ widehat ^ tilde ~ widetilde ~ bar ¯ overline ‾ vec → dot ˙")
SPACES = {r"\,": 0.17, r"\;": 0.28, r"\ ": 0.33, r"\quad": 1.0, r"\!": -0.17}  # in ems
# For each font, how Unicode names its letters.
FONTS = {
    r"\mathrm": "",
    r"\mathit": "ITALIC",
    r"\mathbf": "BOLD",
    r"\mathsf": "SANS-SERIF",
    r"\mathtt": "MONOSPACE",
    r"\mathcal": "SCRIPT",
    r"\mathbb": "DOUBLE-STRUCK",
}
SYNONYMS = {
    **{letter: name for name, letter in (LETTERS | OPERATORS).items() if not letter.isascii()},
    **{r"\le": r"\leq", r"\ge": r"\geq", r"\ne": r"\neq", r"\to": r"\rightarrow"},
    **{r"\dots": r"\ldots", r"\varnothing": r"\emptyset", r"\lor": r"\vee", r"\land": r"\wedge"},
    **{"|": r"\vert", r"\lvert": r"\vert", r"\rvert": r"\vert", r"\|": r"\Vert", "*": r"\ast"},
    **{r"\tfrac": r"\frac", r"\dfrac": r"\frac", r"\operatorname": r"\mathrm"},
    **{r"\textrm": r"\text", r"\mbox": r"\text", "~": r"\ ", r"\:": r"\;", "−": "-", "·": r"\cdot"},
}
