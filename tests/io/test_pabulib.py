"""Participatory budgets."""

import io

import pytest

import bmhs_fast as bf

META = "META\nkey;value\nbudget;1000,50\nnum_projects;3\nnum_votes;3\n"
PROJECTS = 'PROJECTS\nproject_id;cost;votes;score;name\n7;700;3;9;"Pool; heated"\n8;600;2;4;Trees\n9;400;2;3;Total\n'
VOTES = "VOTES\nvoter_id;vote\n1;7,8\n2;7,9\n3;8,7,9\n"
BARE = "PROJECTS\nproject_id;cost\n7;700\n8;600\n9;400\n"


def read(text, **options):
    return bf.read(io.StringIO(text), **options)


def test_votes_are_the_value_and_meta_has_the_budget():
    instance = read(META + PROJECTS + VOTES)
    assert instance == bf.Instance([3, 2, 2], [700, 600, 400], 1000.5, ["Pool; heated", "Trees", "Total"])
    assert bf.solve(instance).items.tolist() == [1, 2]
    assert read(META + PROJECTS + VOTES, value_column="score", capacity=5).values.tolist() == [9, 4, 3]


def test_without_a_column_of_votes_the_ballots_are_counted():
    assert read(META + BARE + VOTES) == bf.Instance([3, 2, 2], [700, 600, 400], 1000.5, ["7", "8", "9"])


def test_a_limit_that_is_ignored_is_named():
    with pytest.warns(bf.ReadWarning, match="line 6: 'budget_per_category' is ignored"):
        read(META + "budget_per_category;500,500\n" + PROJECTS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (META, "PROJECTS section is missing"),
        (META + PROJECTS.rsplit("9;400")[0], "line 9: META says that num_projects is 3, but there are 2"),
        (META + BARE + VOTES[:-8], "num_votes is 3"),
        (META + BARE, "VOTES section is missing"),
        (META.replace("budget", "unit") + PROJECTS, "no budget.*--capacity"),
        (META + PROJECTS.replace("600", "lots"), "line 9: 'lots'"),
    ],
)
def test_damage_is_named(text, message):
    with pytest.raises(bf.ReadError, match=message):
        read(text)


POINTS = "VOTES\nvoter_id;vote;points\n1;7,8;1,4\n2;9,7;2.5,1\n3;8;5\n"


@pytest.mark.parametrize(
    ("settings", "values"),
    [
        ("vote_type;approval", [2, 2, 1]),
        ("vote_type;cumulative", [2, 9, 2.5]),
        ("vote_type;scoring\ndefault_score;-1", [1, 8, 0.5]),
        ("vote_type;ordinal", [5, 5, 3]),
        ("vote_type;Ordinal\nmax_length;2", [3, 3, 2]),
    ],
)
def test_each_type_of_vote_has_its_own_support(settings, values):
    assert read(f"{META}{settings}\n{BARE}{POINTS}").values.tolist() == values
    stated = [3, 2, 2] if "approval" in settings else [9, 4, 3]
    assert read(f"{META}{settings}\n{PROJECTS}").values.tolist() == stated
    assert read(f"{META}{settings}\n{BARE}{POINTS}", value_column="votes").values.tolist() == [2, 2, 1]


def test_ballots_that_cannot_be_counted():
    with pytest.raises(bf.ReadError, match="no points to count"):
        read(f"{META}vote_type;cumulative\n{BARE}{VOTES}")
    with pytest.raises(bf.ReadError, match="line 14: the ballot names 2 projects, but has points for 1"):
        read(f"{META}vote_type;cumulative\n{BARE}{POINTS.replace('1,4', '1')}")
    with pytest.warns(bf.ReadWarning, match="'quadratic' is unknown"):
        assert read(f"{META}vote_type;quadratic\n{PROJECTS}").values.tolist() == [3, 2, 2]


@pytest.mark.parametrize("options", [{}, {"method": "bmhs", "iterations": 50}, {"method": "hs", "iterations": 50}])
@pytest.mark.parametrize("value_column", [None, "cost"])
def test_a_project_below_the_threshold_is_never_funded(options, value_column):
    instance = read(f"{META}min_project_score_threshold;3\n{PROJECTS}", value_column=value_column)
    assert bf.solve(instance, **options).items.tolist() == [0]


def test_ids_are_found_by_their_heading_and_name_projects():
    projects = "PROJECTS\ncost;name;votes;project_id\n700;Park;;7\n600;Park;40;8\n400;Pool;;9\n"
    assert read(META + projects + VOTES).values.tolist() == [3, 40, 2]
    assert bf.solve(read(META + projects + VOTES, exclude=["8"])).items.tolist() == [0]
    assert bf.solve(read(META + projects + VOTES, conflicts=[("8", "pool")])).items.tolist() == [1]
    with pytest.warns(UserWarning, match="taken as positions"):
        read(META + projects + VOTES, exclude=[1])
