"""Every public class, function and method has a complete docstring, as numpydoc judges it."""

import importlib
import inspect

import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

from skfima._docstrings import fill_docstring

MODULES = ["", ".datasets", ".diagnostics", ".memory", ".metrics", ".plotting", ".sktime"]
ESTIMATOR_SECTIONS = ["Parameters", "Attributes", "See Also", "References", "Examples"]
# An extended summary, Examples, See Also, and a summary that starts with a verb.
OPTIONAL = {"ES01", "EX01", "SA01", "SS05"}


def public_objects():
    for suffix in MODULES:
        module = importlib.import_module(f"skfima{suffix}")
        for name in module.__all__:
            yield f"{module.__name__}.{name}", getattr(module, name)


def public_methods(path, cls):
    for name, member in inspect.getmembers(cls, inspect.isroutine):
        if not name.startswith("_") and member.__module__.startswith("skfima"):
            yield f"{path}.{name}", inspect.unwrap(getattr(member, "__func__", member))


FUNCTIONS = [path for path, item in public_objects() if inspect.isfunction(item)]
ESTIMATORS = {path: item for path, item in public_objects() if hasattr(item, "fit")}
METHODS = {
    method: name for path, cls in ESTIMATORS.items() for name, method in public_methods(path, cls)
}


@pytest.mark.parametrize("path", [*FUNCTIONS, *ESTIMATORS, *METHODS.values()])
def test_numpydoc_finds_no_fault(path):
    assert [error for error in validate(path)["errors"] if error[0] not in OPTIONAL] == []


@pytest.mark.parametrize("path", ESTIMATORS)
def test_an_estimator_has_every_section(path):
    sections = NumpyDocString(inspect.getdoc(ESTIMATORS[path]))
    assert [title for title in ESTIMATOR_SECTIONS if not sections[title]] == []
    assert all(attribute.type and attribute.desc for attribute in sections["Attributes"])


def test_shared_entries_follow_the_signature_and_yield_to_a_docstrings_own():
    @fill_docstring(dict.fromkeys(("a", "b", "c", "unused"), ("str", "Shared.")))
    def function(a, b=1, c="x"):
        """Summary.

        Parameters
        ----------
        b : int
            Own.
        """

    assert [tuple(entry) for entry in NumpyDocString(function.__doc__)["Parameters"]] == [
        ("a", "str", ["Shared."]),
        ("b", "int", ["Own."]),
        ("c", 'str, default="x"', ["Shared."]),
    ]


def test_a_docstring_that_python_has_stripped_stays_absent():
    assert fill_docstring({})(lambda: None).__doc__ is None
