"""The package's public names, their parameters and the command's flags. Run it to print them as JSON, for a release."""

import importlib
import inspect
import json

MODULES = (
    *("", ".comparisons", ".datasets", ".instance", ".io", ".methods", ".objective", ".plot", ".reference"),
    *(".reliability", ".result", ".rules", ".solver", ".study"),
    *(".ortools.knapsack_solver", ".ortools.pywrapknapsack_solver"),
)
REQUIRED = "required"


def parameters(function):
    """The name, kind and default of each; None for what is not called."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[one.name, one.kind.name, REQUIRED if one.default is one.empty else repr(one.default)] for one in found]


def public_names(module):
    if hasattr(module, "__all__"):
        return module.__all__
    names = [name for name in vars(module) if not name.startswith("_")]
    return [
        name for name in names if name.isupper() or getattr(vars(module)[name], "__module__", "") == module.__name__
    ]


def own_attributes(kind):
    """Those that a class does not merely inherit from Python's own."""
    bases = [base for base in kind.__mro__ if base.__module__.startswith("bmhs_fast")]
    return sorted({name for base in bases for name in vars(base) if not name.startswith("_")})


def python_interface():
    found, classes = {}, set()
    for suffix in MODULES:
        module = importlib.import_module("bmhs_fast" + suffix)
        for name in sorted(set(public_names(module)) - {"TYPE_CHECKING", "KW_ONLY"}):
            one, path = getattr(module, name), f"{module.__name__}:{name}"
            found[path] = parameters(one)
            if isinstance(one, type) and one not in classes:
                classes.add(one)
                found |= {f"{path}.{member}": parameters(getattr(one, member)) for member in own_attributes(one)}
    return found


def command_interface():
    """For each flag or argument: how many values it takes, whether it may repeat or is needed, and its choices."""
    from bmhs_fast.cli import bmhs

    return {
        f"{name} {flag}": [
            0 if getattr(one, "is_flag", False) else one.nargs,
            one.multiple,
            one.required,
            list(getattr(one.type, "choices", ())),
        ]
        for name, command in {"bmhs": bmhs, **bmhs.commands}.items()
        for one in command.params
        for flag in one.opts
    }


if __name__ == "__main__":
    entries = python_interface() | command_interface()
    print("{", ",\n".join(f"{json.dumps(key)}: {json.dumps(one)}" for key, one in entries.items()), "}", sep="\n")
