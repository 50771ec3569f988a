"""What the results say of figures that are easy to take for something else."""

from tests.addin.books import SMALL, Results, edit, write_book


def test_returns_compounded_from_returns_are_not_called_price_returns(lgp, data):
    assert lgp("new", "f.xlsx", "--returns", data / "funds/quarterly_returns30.csv").status == 0
    assert lgp("solve", "f.xlsx").status == 0
    text = Results("f-results.xlsx").text("LGP Portfolio")
    assert "is compounded from Returns" in text
    assert "price return" not in text


def test_concessions_on_revised_goals_say_how_to_apply_them(lgp):
    assert lgp("new", "p.xlsx", "--template", "paper_example").status == 0
    cell = next(v for k, v, *_ in Results("p.xlsx").cells("Settings") if k.value == "Use goals")
    assert "These are the revised goals" not in lgp("explain", "p.xlsx").out
    edit("p.xlsx", {f"Settings!{cell.coordinate}": "Revised"})
    assert "These are the revised goals" in lgp("explain", "p.xlsx").out


def test_example_goals_are_warned_of_under_a_title_row(lgp, tmp_path):
    header, first, second = SMALL["Goals"]
    goals = [["The client's goals", *[None] * 4], [*header, "Starter"]]
    goals += [[*first, 0.05], [*second, 0.10]]
    ran = lgp("check", write_book(tmp_path / "b.xlsx", SMALL | {"Goals": goals}))
    assert "Warning: Goals!C4: The goal for Volatility is an example" in ran.out
