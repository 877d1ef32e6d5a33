"""Asking plugin code about one instance: to build it, to prepare a setting, to state a claim.

Every question goes through `record.answer`, so a record from the store can answer in its place.
Shipped code runs in this process, and other code under the guard.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from secbench.engine.streams import digest, stream_of
from secbench.failure import Failed, Failure
from secbench.loading.installed import is_shipped
from secbench.loading.kinds import Plugin, module_of
from secbench.model.claims import reason_to_skip
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance, solution_of, with_features, with_solution
from secbench.model.plugins import ClaimSource
from secbench.model.setting import SettingFacts
from secbench.planning import fingerprints
from secbench.planning.axiom_screen import screened
from secbench.planning.choices import Choice
from secbench.planning.claims import asked, name_of
from secbench.planning.guard import Guard
from secbench.planning.instances import Recipe
from secbench.planning.parts import Part, Parts, raise_any_failure
from secbench.planning.records import Record
from secbench.planning.settings import facts_of, ignores_weights, prepared
from secbench.planning.weight_laws import screen_law


class Inquiry:
    """Builds an instance, and prepares each of the `settings` on it.

    `part` is the instance's, and `deals[setting]` says how trials are dealt. Either may hold a
    failure. `facts[setting]` is what a guarantee is told. With `is_named`, workers get the
    elements' names too.
    """

    def __init__(
        self,
        recipe: Recipe,
        settings: Mapping[Choice, Part],
        *,
        seed: int,
        draw: int,
        is_named: bool,
        parts: Parts,
        guard: Guard,
        record: Record,
    ) -> None:
        self._settings, self._is_named = settings, is_named
        self._parts, self._guard, self.record = parts, guard, record
        try:
            self.part, self.weights_origin = record.answer(
                f"instance, with names: {is_named}", lambda: self._built(recipe)
            )
            self.stream = stream_of(self.instance, seed, draw)
        except Failed as failed:
            self.part, self.weights_origin, self.stream = Part(failure=failed.failure), "", 0
        self.deals: dict[Choice, Part] = {}
        self.facts: dict[Choice, SettingFacts] = {}
        for setting in settings:
            self.deals[setting], self.facts[setting] = self._deal(setting)

    @property
    def instance(self) -> Any:
        """The Instance, or None if it could not be built."""
        return self.part.value

    @property
    def content(self) -> str:
        """A digest that is the same for draws that play alike, and empty without an instance."""
        deals = [deal.digest for deal in self.deals.values()]
        return self.part.digest and digest(self.part.digest, deals)

    def part_with_names(self) -> Part:
        if self._is_named:
            return self.part
        return self.record.answer("with names", lambda: self._part_of(self.instance, True))

    def own_claims(self, rule: Part, setting: Choice, are_wanted: bool) -> list[Guarantee]:
        """Return what an algorithm claims. Raise Failed if it is skipped here."""
        algorithm = rule.value[0]

        def ask() -> list[Guarantee]:
            guard, facts = self.guard_for(algorithm), self.facts[setting]
            asking = guard if algorithm.skip else Guard()
            if reason := asking.call(reason_to_skip, algorithm, self.instance.matroid, facts):
                raise Failed(Failure("skipped", reason))
            sources = (algorithm.guarantee, *algorithm.claims) if are_wanted else ()
            return self._asked(sources, guard, "the guarantee", rule, setting)

        return self.record.answer(f"claims {self.about(rule, setting)}", ask)

    def claims_from(
        self, key: str, source: ClaimSource, rule: Part, setting: Choice
    ) -> list[Guarantee]:
        """Return what one of a table's `claims`, which has this key, says of an algorithm."""
        who, guard = f'the claim "{name_of(source)}"', self.guard_for(source)
        return self.record.answer(
            f"{key} {self.about(rule, setting)}",
            lambda: self._asked((source,), guard, who, rule, setting),
        )

    def ignores_weights(self, setting: Choice) -> bool:
        """Say whether a setting is known to make no use of the instance's weights."""
        part = self._settings[setting]
        target, arguments = part.value
        # A `prepare` may have put them into the arguments, and a third party's runs only once.
        if not self.facts[setting].weights_vary or (target.prepare and not are_shipped(target)):
            return False
        # A third party's setting might look at the weights in some trials only.
        deals = 1 if are_shipped(target) else max(2, min(100, 20_000 // (self.instance.n + 1)))
        guard = self.guard_for(target, *facts_of(target, arguments).laws.values())
        ask = partial(guard.call, ignores_weights, part.value, self.instance, self.stream, deals)
        with suppress(Failed):  # its trials will meet the same fault, and report it
            return self.record.answer(f"weights in {part.key}", ask)
        return False

    def about(self, rule: Part, setting: Choice) -> str:
        """Return the words of a question that depends on an algorithm and a setting."""
        return f"of {rule.key} in {self._settings[setting].key}"

    def guard_for(self, *plugins: Any) -> Guard:
        return Guard() if are_shipped(*plugins) else self._guard

    def _built(self, recipe: Recipe) -> tuple[Part, str]:
        plugins = [] if isinstance(recipe.source, Instance) else recipe.plugins()
        try:
            instance, origin = self.guard_for(*plugins).call(_build, recipe)
        except Failed as failed:
            raise _prefixed("the instance could not be built: ", failed) from None
        return self._part_of(instance, self._is_named), origin

    def _part_of(self, instance: Instance, is_named: bool) -> Part:
        names = instance.names if is_named else None
        for_workers = Instance(instance.matroid, instance.weights, names=names)
        for_workers = with_solution(
            with_features(for_workers, instance._features), solution_of(instance)
        )
        part = self._parts.of("instance", for_workers)
        fingerprint = (
            self._part_of(instance, False).fingerprint
            if is_named
            else fingerprints.of_instance(instance, part.digest)
        )
        return replace(part, value=instance, fingerprint=fingerprint)

    def _deal(self, setting: Choice) -> tuple[Part, SettingFacts]:
        part = self._settings[setting]
        try:
            raise_any_failure(self.part, part)
            return self.record.answer(f"deal of {part.key}", lambda: self._prepared(setting))
        except Failed as failed:
            return Part(failure=failed.failure), SettingFacts()

    def _prepared(self, setting: Choice) -> tuple[Part, SettingFacts]:
        instance, stream = self.instance, self.stream
        target, arguments = chosen = self._settings[setting].value
        laws = facts_of(target, arguments).laws.values()
        guard, is_ours = self.guard_for(target, *laws), are_shipped(target, *laws)
        try:
            for law in laws:
                if not are_shipped(law):
                    guard.call(screen_law, law, instance.n)
            dealing, advice, offline = guard.call(prepared, chosen, instance, stream, is_ours)
        except Failed as failed:
            if failed.failure.ended_its_worker:  # other failures name the setting already
                raise _prefixed(f'the setting "{target.name}" failed: ', failed) from None
            raise
        part = self._parts.of("setting", dealing, setting.call)
        facts = facts_of(target, arguments, dealing, advice)
        features = tuple(sorted({*instance._features, *dealing.features}))
        return part, replace(facts, features=features, offline=offline)

    def _asked(
        self,
        sources: tuple[ClaimSource | None, ...],
        guard: Guard,
        who: str,
        rule: Part,
        setting: Choice,
    ) -> list[Guarantee]:
        guard = guard if any(map(callable, sources)) else Guard()
        try:
            return guard.call(asked, sources, rule.value, self.instance, self.facts[setting])
        except Failed as failed:
            raise _prefixed(f"{who} failed: ", failed) from None


def are_shipped(*plugins: Any) -> bool:
    return all(is_shipped(module_of(p.target if isinstance(p, Plugin) else p)) for p in plugins)


def _prefixed(words: str, failed: Failed) -> Failed:
    return Failed(replace(failed.failure, cause=words + failed.failure.cause))


def _build(recipe: Recipe) -> tuple[Instance, str]:
    instance, origin = recipe.build()
    return screened(instance), origin
