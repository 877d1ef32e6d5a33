"""What tells whether two runs had the same algorithm, instance, setting or metric.

A part's key will not do, since it changes with any line of the plugin's file, and with secbench's
version. A fingerprint covers a part's value and, for a user's plugin, that plugin's own code.
"""

from secbench.loading.content import Content
from secbench.loading.installed import is_shipped
from secbench.loading.kinds import Plugin
from secbench.model.instance import Instance

_LENGTH = 16


def of_plugin(plugin: Plugin, digest: str) -> str:
    """Return "<its code>:<its name and arguments>", given the digest of its part."""
    code = "shipped" if plugin.is_shipped else Content(vars(plugin.target)).digest[:_LENGTH]
    return f"{code}:{digest[:_LENGTH]}"


def of_instance(instance: Instance, digest: str) -> str:
    """`digest` is that of the instance without names, which only some runs send to workers."""
    bases = type(instance.matroid).__mro__
    ours = ("secbench", "abc", "builtins")
    classes = [
        c
        for c in bases
        if c.__module__.partition(".")[0] not in ours and not is_shipped(c.__module__)
    ]
    methods = (getattr(member, "__code__", None) for c in classes for member in vars(c).values())
    return Content([digest, *filter(None, methods)]).digest[:_LENGTH]
