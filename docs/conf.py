"""Sphinx builds these pages as a site. What only the site needs is added here, as a page is read,
so that each page stays plain Markdown."""

import inspect
import os
import re

os.environ["SECBENCH_ENGINE"] = "uncompiled"  # compiled methods show no signature

import secbench

project = "secbench"
release = secbench.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]
html_theme = "furo"
html_title = "secbench"
html_show_copyright = html_copy_source = False

myst_enable_extensions = ["html_image"]
myst_heading_anchors = 4
smartquotes = False  # or --flags would get a dash

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "signature"
python_use_unqualified_type_names = True
python_maximum_signature_line_length = 88
toc_object_entries_show_parents = "hide"


def sidebar(index):
    """Return a table of contents for each group of pages that the index lists."""
    for group in index.split("\n## ")[1:]:
        pages = "\n".join(re.findall(r"^\| \[.*?\]\((.*?)\.md\)", group, re.MULTILINE))
        caption = group.partition("\n")[0]
        if pages:
            yield f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"


def reference(name):
    """Return the directive that shows a public name's docstring."""
    value = getattr(secbench, name, None)
    if inspect.isclass(value):
        return f".. autoclass:: secbench.{name}\n   :members:\n"
    if value is None or inspect.isfunction(value):
        return f".. autofunction:: secbench.{name}\n"
    return ""


def with_docstrings(section):
    """Return a section of the API page, with the docstrings of the names in its table."""
    names = re.findall(r"^\| `([\w.]+)` \|", section, re.MULTILINE)
    directives = "\n".join(map(reference, names))
    return section + f"\n```{{eval-rst}}\n{directives}```\n" * bool(names)


def complete(app, page, text):
    if page == "index":
        text[0] += "".join(sidebar(text[0]))
    elif page == "api":
        text[0] = "\n## ".join(map(with_docstrings, text[0].split("\n## ")))


def setup(app):
    app.connect("source-read", complete)
