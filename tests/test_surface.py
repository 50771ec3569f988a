"""What was released keeps working. The record may gain entries at a release, and never lose one."""

import json

import pytest

from tests import surface

RELEASED = json.loads(surface.RECORD.read_text(encoding="utf-8"))


def breaks(released, present, may_follow=lambda added: True):
    """Return the entries that are gone, or do not start as they did."""
    return {
        key: (old, new)
        for key, old in released.items()
        if (new := present.get(key)) is None
        or new[: len(old)] != old
        or not all(map(may_follow, new[len(old) :]))
    }


def is_optional(parameter):
    return "=" in parameter or parameter.startswith("*")


def signature_breaks(released, present):
    """Keyword-only parameters have no order, and may become ordinary ones at the end.

    One that was required may gain a default.
    """
    present = {
        key: [name if (name := p.split("=")[0]) in released.get(key, ()) else p for p in found]
        for key, found in present.items()
    }

    def positional(signatures):
        return {
            key: [each for each in found if not each.startswith(("keyword ", "**"))]
            for key, found in signatures.items()
        }

    found = breaks(positional(released), positional(present), is_optional)
    for key in released.keys() - found.keys():
        old, new = ({p.removeprefix("keyword ") for p in each[key]} for each in (released, present))
        if old - new or not all(map(is_optional, new - old)):
            found[key] = (released[key], present[key])
    return found


def test_every_released_name_imports_and_takes_the_arguments_that_it_took():
    paths = [path for path in RELEASED["python"] if "." not in path.split(":")[1]]
    assert set(surface.ENTRY_POINTS) <= set(paths)
    assert signature_breaks(RELEASED["python"], surface.python(paths)) == {}


def test_every_formula_takes_the_arguments_that_it_took():
    assert breaks(RELEASED["formulas"], surface.formulas(), is_optional) == {}


def test_every_command_and_flag_is_still_there():
    # These took one file and now take several. test_new.py runs them as they were written then.
    widened = ("new --assets", "new --dividends", "new --highs", "new --returns")
    assert breaks(RELEASED["commands"], surface.commands()) == dict.fromkeys(
        widened, (["one", None], ["+", []])
    )


def test_every_button_is_still_there():
    assert breaks(RELEASED["buttons"], surface.buttons()) == {}


def test_every_range_column_and_setting_is_still_there():
    assert breaks(RELEASED["inputs"], surface.inputs()) == {}


def test_every_result_table_starts_with_the_columns_that_it_had(tmp_path):
    assert breaks(RELEASED["results"], surface.results(tmp_path)) == {}


@pytest.mark.parametrize(
    ("now", "is_break"),
    [
        (["a", "b=1", "keyword c=2"], False),
        (["a", "b=1", "d=0", "keyword e=0", "keyword c=2"], False),
        (["a", "b=1", "c=2"], False),
        (["a", "d=0", "b=1", "keyword c=2"], True),
        (["a", "b=2", "keyword c=2"], True),
        (["a", "b=1"], True),
        (["a", "b=1", "keyword c=2", "keyword d"], True),
        (None, True),
    ],
)
def test_an_addition_is_told_from_a_break(now, is_break):
    released = {"f": ["a", "b=1", "keyword c=2"]}
    assert bool(signature_breaks(released, {"f": now} if now else {})) == is_break
