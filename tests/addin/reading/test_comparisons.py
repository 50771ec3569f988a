from datetime import date, datetime, time, timedelta

import numpy as np
import pytest

from lgp_addin.reading import ANSWERS
from lgp_addin.spreadsheet.grid import CellError
from lgp_engine import rank
from lgp_engine.judgments import in_words, weigh
from tests.addin.reading.cases import NA, faults, judged, notes, read, settings

GOALS = [["Objective", "Type", "Goal"], ["Return", "at least", 0.07], ["Variance", "at most", 0]]
SERIAL = (date(2025, 1, 3) - date(1899, 12, 30)).days


def pair(upper, lower=None):
    return [[None, "X", "Y"], ["X", 1, upper], ["Y", lower, 1]]


def labelled(rows, names="XYZ"):
    return [[None, *names], *([name, *row] for name, row in zip(names, rows, strict=True))]


def weights(rows, **others):
    judgments = judged(rows, **others)
    with judgments.located():
        return weigh(judgments.comparisons, judgments.options.weighting).weights.tolist()


@pytest.mark.parametrize("cell", [date(2025, 1, 3), datetime(2025, 3, 1), SERIAL])
@pytest.mark.parametrize("opposite", [None, 3, 1 / SERIAL])
def test_a_third_that_became_a_date_is_a_third_with_a_note(cell, opposite):
    assert weights(pair(cell, opposite)) == pytest.approx([0.25, 0.75])
    judgments = judged(pair(cell, opposite))
    assert "is read as 1/3" in notes(judgments)
    assert str(judgments.place(judgments.notes[0].subject)) == "Comparisons!C2"


def test_a_date_that_could_be_two_fractions_is_refused():
    assert "2/3 or 3/2" in faults(judged, pair(date(2025, 3, 2)))["Comparisons!C2"]


@pytest.mark.parametrize(("opposite", "first"), [(1.5, 0.4), (0.67, 0.6)])
def test_the_opposite_cell_tells_which_fraction_a_date_was(opposite, first):
    assert weights(pair(date(2025, 3, 2), opposite))[0] == pytest.approx(first)


@pytest.mark.parametrize(("third", "value"), [(date(2025, 1, 3), 1.5), (date(2025, 3, 1), 2 / 3)])
def test_other_dates_tell_which_way_round_the_spreadsheet_reads_a_fraction(third, value):
    rows = labelled([[1, third, date(2025, 3, 2)], [None, 1, 2], [None, None, 1]])
    assert judged(rows).comparisons.loc["X", "Z"] == value


def test_a_date_that_no_judgment_turns_into_is_refused():
    assert "24 December" in faults(judged, pair(date(2025, 12, 24)))["Comparisons!C2"]


@pytest.mark.parametrize(
    ("cell", "value"),
    [("1/3", 1 / 3), ("1:3", 1 / 3), (" 1 / 3 ", 1 / 3), ("⅓", 1 / 3), ("=1/3", 1 / 3),
     ("3 ", 3), ("1 1/2", 1.5), ("1,500", 1.5), (time(1, 3), 1 / 3), (63 / 1440, 1 / 3),
     (timedelta(hours=3, minutes=1), 3), (181 / 1440, 3), (0.125, 0.125), ("0,5", 0.5)],
)  # fmt: skip
def test_a_judgment_as_text_or_as_a_time_of_day_is_the_ratio_typed(cell, value):
    assert judged(pair(cell)).comparisons.loc["X", "Y"] == pytest.approx(value)


@pytest.mark.parametrize(
    ("cell", "mirror"), [("1:3", CellError("#VALUE!")), (time(1, 3), 1440 / 63)]
)
def test_the_formula_opposite_a_mangled_judgment_is_passed_over(cell, mirror):
    assert weights(pair(cell, mirror)) == pytest.approx([0.25, 0.75])


@pytest.mark.parametrize(("rounded", "whole"), [(0.33, 3), (0.11, 9), (0.14, 7)])
def test_rounded_reciprocals_are_exact(rounded, whole):
    assert weights(pair(rounded, whole))[0] == pytest.approx(1 / (1 + whole), abs=1e-12)


def test_three_opposite_three_is_refused_naming_both_cells():
    assert "Comparisons!B3" in faults(judged, pair(3, 3))["Comparisons!C2"]


UPPER = [[None, 2, 4], [None, None, 2], [None, None, None]]
LOWER = [["", "", ""], [0.5, "", ""], [0.25, 0.5, ""]]
WHOLE = [[1, 2, 4], [0.5, 1, 2], [0.25, 0.5, 1]]
SEVENTHS = pytest.approx([4 / 7, 2 / 7, 1 / 7], abs=1e-12)


@pytest.mark.parametrize("rows", [UPPER, LOWER, WHOLE])
@pytest.mark.parametrize("frame", [labelled, list])
def test_one_triangle_is_mirrored_with_or_without_labels(rows, frame):
    assert weights(frame(rows)) == SEVENTHS
    assert judged(frame(rows)).labelled == (frame is labelled)


def test_rows_match_columns_by_label():
    rows = [["", "z", "X ", "Y"], ["X", 4, 1, 2], ["Y", 2, 0.5, 1], ["Z", 1, 0.25, 0.5]]
    assert weights(rows) == SEVENTHS


def test_the_matrix_matches_the_goals_by_label():
    inputs = read(Goals=GOALS, Comparisons=labelled([[1, 3], [None, 1]], ["variance", "RETURN"]))
    priorities = rank(inputs.problem, inputs.comparisons).priorities
    assert priorities.to_dict() == {"Return": 2, "Variance": 1}


def test_a_bare_matrix_follows_the_goals_with_a_warning():
    inputs = read(Goals=GOALS, Comparisons=[[1, 3], [1 / 3, 1]])
    assert inputs.comparisons.loc["Return", "Variance"] == 3
    assert "in the order of the goals: Return, Variance" in notes(inputs, warnings=True)
    assert "2 objectives" in faults(read, Goals=GOALS, Comparisons=WHOLE)["Comparisons!A1"]


def test_what_was_read_is_said_in_words():
    rows = labelled([[1, 4], [None, 1]], ["Return 3Y", "Return 1Y"])
    assert in_words(judged(rows).comparisons) == ("Return 3Y matters 4 times as much as Return 1Y",)


def test_all_ones_share_one_level_and_two_objectives_are_consistent():
    assert set(weigh(judged([[1] * 4] * 4).comparisons).priorities) == {1}
    assert weigh(judged(pair(7)).comparisons).consistency.ratio == 0


def test_twelve_objectives_are_weighed_and_sixteen_refused():
    truth = np.linspace(1, 5, 12)
    assert weights(np.divide.outer(truth, truth).tolist()) == pytest.approx(truth / truth.sum())
    assert "the limit is 15" in faults(judged, [[1] * 16] * 16)["Comparisons!A1"]


@pytest.mark.parametrize(("method", "first"), [("Least squares", 0.694), ("Eigenvector", 0.674)])
def test_the_weighting_setting_chooses_the_method(method, first):
    rows = [[1, 5, 4], ["1/5", 1, "1/3"], ["1/4", 3, 1]]
    assert weights(rows, Settings=settings(Weighting=method))[0] == pytest.approx(first, abs=5e-4)


@pytest.mark.parametrize("cell", [0, -3, NA, CellError("#DIV/0!"), "#N/A", "a lot", True, "1/0"])
def test_what_is_no_judgment_is_refused_by_its_cell(cell):
    rows = [[1, cell, 4], [None, 1, 2], [None, None, 1]]
    assert list(faults(judged, labelled(rows))) == ["Comparisons!C2"]
    assert list(faults(judged, rows)) == ["Comparisons!B1"]


def test_a_zero_is_one_fault_and_not_two_when_a_formula_mirrors_it():
    assert list(faults(judged, pair(0, CellError("#DIV/0!")))) == ["Comparisons!C2"]


def test_spare_rows_padding_a_title_and_a_row_of_sums_are_passed_over():
    rows = [[*row, "", NA] for row in labelled(WHOLE)]
    rows = [["My judgments"], *rows, ["", "", "", "", 1, NA], ["Sum", 1.75, 3.5, 7], [NA] * 6]
    assert weights(rows) == SEVENTHS


def test_edges_that_differ_are_refused_with_the_nearest_spelling():
    rows = [[None, "Return", "Stars"], ["Return", 1, 3], ["Starz", None, 1]]
    assert 'Did you mean "Stars"' in faults(judged, rows)["Comparisons!A3"]


def test_a_goal_that_is_not_compared_is_refused():
    rows = labelled([[1, 3], [None, 1]], ["Retrun", "Risk"])
    assert 'Did you mean "Retrun"' in faults(read, Goals=GOALS, Comparisons=rows)["Goals!A2"]


def test_goals_need_comparisons_or_priorities():
    empty = labelled([[1, ""], ["", 1]], ["Return", "Variance"])
    assert "which goal comes first" in faults(read, Goals=GOALS, Comparisons=empty)["Goals!A2"]


def questions(*answers):
    pairs = [("X", "Y"), ("X", "Z"), ("Y", "Z")]
    rows = [[*pair, *answer] for pair, answer in zip(pairs, answers, strict=True)]
    return [["First", "Second", "Which matters more?", "How much?"], *rows, ["", "", None, None]]


def test_answers_to_questions_replace_the_matrix():
    answers = questions(("x", ANSWERS[1]), ("First", 4), ("Y", "slightly"))
    assert weights(pair(9), Questions=answers) == SEVENTHS
    assert weights(answers) == SEVENTHS
    assert "from Questions, and not from Comparisons" in notes(judged(pair(9), Questions=answers))


def test_an_unanswered_question_is_a_missing_judgment():
    answers = questions(("Equal", None), (None, None), ("Z", 2))
    assert weights(None, Questions=answers) == pytest.approx([0.25, 0.25, 0.5])


def test_unanswered_questions_leave_the_matrix_in_use():
    judgments = judged(pair(3), Questions=questions(*[(None, "")] * 3))
    assert judgments.comparisons.loc["X", "Y"] == 3
    assert not judgments.notes


def test_half_an_answer_is_refused():
    found = faults(judged, None, Questions=questions(("X", None), ("Y", 3), ("Equal", 5)))
    assert list(found) == ["Questions!D2", "Questions!C3", "Questions!D4"]


def test_several_peoples_judgments_are_combined_by_their_geometric_mean():
    judgments = judged(
        None, Comparisons_Ann=pair(2), comparisons_Bo=pair(8), Comparisons_C=pair("")
    )
    assert judgments.comparisons.loc["X", "Y"] == pytest.approx(4)
    assert list(judgments.judges) == ["Ann", "Bo"]


def test_a_fault_of_one_person_names_their_cell():
    found = faults(judged, None, Comparisons_Ann=pair(2), Comparisons_Bo=pair(3, 3))
    assert list(found) == ["Comparisons_Bo!C2"]
