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
