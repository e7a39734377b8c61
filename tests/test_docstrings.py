"""Every public docstring passes numpydoc's validation."""

import inspect

import pytest
from numpydoc.validate import validate

import sklearn_gdsarm

# The summary is on the first line, and one line can be enough.
ANYWHERE = {"GL01", "ES01"}
# A method needs no See Also or example of its own, as in scikit-learn.
IN_METHODS = {"SA01", "EX01"}


def public_names():
    for module in (
        sklearn_gdsarm,
        sklearn_gdsarm.inspection,
        sklearn_gdsarm.simulation,
    ):
        for name in module.__all__:
            value = getattr(module, name)
            if not inspect.ismodule(value):
                yield f"{module.__name__}.{name}", ANYWHERE
            if inspect.isclass(value):
                for method, function in inspect.getmembers(value, inspect.isroutine):
                    home = getattr(function, "__module__", None) or ""
                    if method[0] != "_" and home.startswith("sklearn_gdsarm"):
                        yield (
                            f"{module.__name__}.{name}.{method}",
                            ANYWHERE | IN_METHODS,
                        )


@pytest.mark.parametrize(("name", "ignored"), list(public_names()))
def test_docstring(name, ignored):
    assert not [error for error in validate(name)["errors"] if error[0] not in ignored]
