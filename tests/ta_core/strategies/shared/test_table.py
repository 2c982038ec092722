"""What a robot knows of jobs stays right and small, however the news arrives."""

import pickle
from functools import cache
from itertools import permutations
from random import Random

import numpy as np
import pytest

from ta_core import TargetAt, make_scenario
from ta_core.model.messages import Update
from ta_core.strategies.shared import marks
from ta_core.strategies.shared.table import JobTable

LISTED, JOBS = 12, 20  # at the start, and in all
SENSORS = pytest.mark.parametrize("r_sense", [None, 1], ids=["unlimited", "limited"])


@cache
def mission(r_sense=1):
    keys = {"robots": 2, "targets": LISTED, "arena": [0, 0, 10, 10], "r_comm": 2}
    return make_scenario(**keys, r_sense=r_sense, strategy="adaptive").mission()


def row(job):
    return TargetAt(job, job % 10, 5.0)


def update(table, whole=True):
    unseen = {"search": 0, "words": np.zeros(0, np.int32), "bits": np.zeros(0, np.uint32)}
    return Update(0, table.digest(), 0, 1, **table.take_rows(whole), **unseen)


def contents(table):
    jobs, held = table.open_jobs()
    assert len(table) == len(jobs)
    rows = zip(jobs.tolist(), held.tolist(), table.places(jobs).tolist(), strict=True)
    return table.turn, sorted(rows)


def blank(r_sense):
    """Return a table with what every robot senses."""
    table = JobTable(mission(r_sense))
    if r_sense:
        table.sense([], [], JOBS)
    else:
        table.sense(map(row, range(LISTED, JOBS)), [3, LISTED + 1], JOBS)
    return table


def change(table, random, r_sense):
    job = random.randrange(JOBS)
    if r_sense and job not in table and table.first_missing(job) == job:
        table.sense([row(job)], [], JOBS)
    elif r_sense and job in table and random.random() < 0.2:
        table.sense([], [job], JOBS)
    elif job in table:
        step = random.choice([marks.claimed, marks.taken, marks.freed])
        table.set_mark(job, step(table.mark(job)))
    table.set_turn(random.randrange(50))


def random_table(random, r_sense):
    table = blank(r_sense)
    for _ in range(random.randrange(80)):
        change(table, random, r_sense)
    return table


def merged(r_sense, *tables):
    result = blank(r_sense)
    for table in tables:
        result.merge(update(table))
    return result


@SENSORS
def test_the_order_grouping_and_repeats_of_merges_do_not_matter(r_sense):
    for seed in range(10):
        random = Random(seed)
        a, b, c = (random_table(random, r_sense) for _ in range(3))
        results = [merged(r_sense, *order) for order in permutations([a, b, c])]
        results += [
            merged(r_sense, merged(r_sense, a, b), c),
            merged(r_sense, a, merged(r_sense, b, c)),
            merged(r_sense, a, b, a, c, c, b),
        ]
        assert all(contents(table) == contents(results[0]) for table in results)
        assert len({table.digest() for table in results}) == 1


@SENSORS
def test_a_merge_keeps_the_newest_mark_and_a_repeat_is_no_news(r_sense):
    for seed in range(10):
        random = Random(seed)
        tables = [random_table(random, r_sense) for _ in range(3)]
        result = merged(r_sense, *tables)
        for job in result.open_jobs()[0].tolist():  # none of these marks has wrapped round
            assert result.mark(job) == max(table.mark(job) for table in tables if job in table)
        everything, before = update(result), result.revision
        for message in everything, *map(update, tables):
            result.merge(message)
        assert (result.has_news, result.revision) == (False, before)


@SENSORS
def test_the_news_in_any_order_adds_up_to_the_table(r_sense):
    for seed in range(10):
        random, table, copy, news = Random(seed), blank(r_sense), blank(r_sense), []
        for _ in range(100):
            change(table, random, r_sense)
            if table.has_news and random.random() < 0.3:
                news.append(update(table, whole=False))
        news.append(update(table, whole=False))
        for message in random.sample(news * 2, 2 * len(news)):
            copy.merge(message)
        assert (contents(copy), copy.digest()) == (contents(table), table.digest())


@SENSORS
def test_the_digest_changes_when_the_contents_do_and_only_then(r_sense):
    random, table = Random(0), blank(r_sense)
    for _ in range(300):
        before, digest = contents(table), table.digest()
        change(table, random, r_sense)
        assert (table.digest() == digest) == (contents(table) == before)


def test_a_job_that_has_gone_from_one_table_goes_from_all():
    for seed in range(10):
        random = Random(seed)
        tables = [random_table(random, 1) for _ in range(3)]
        known = [{job for job in range(JOBS) if t.first_missing(job) > job} for t in tables]
        gone = {job for t, jobs in zip(tables, known, strict=True) for job in jobs if job not in t}
        result = merged(1, *tables)
        assert set(result.open_jobs()[0].tolist()) == set().union(*known) - gone


@SENSORS
def test_old_news_does_not_bring_a_job_back_or_change_the_digest(r_sense):
    stale, table, unmarked = (JobTable(mission(r_sense)) for _ in range(3))
    for each in stale, table, unmarked:
        each.sense([row(0), row(1), row(LISTED)], [], JOBS)
    for job in 0, LISTED:
        stale.set_mark(job, marks.taken(0))
        table.set_mark(job, marks.claimed(0))
    for each in table, unmarked:
        each.sense([], [0, LISTED], JOBS)
    table.merge(update(stale))
    table.hear_of([row(0), row(LISTED)])
    assert 0 not in table and LISTED not in table and 1 in table
    assert table.digest() == unmarked.digest()


def test_hearsay_is_dropped_only_where_the_sensor_would_have_reported_it():
    table = JobTable(mission())
    table.sense([TargetAt(2, 5.0, 5.5)], [], LISTED)
    table.hear_of([TargetAt(0, 5.0, 5.9), TargetAt(1, 5.0, 6.1)])
    table.check_places((5.0, 5.0))
    assert sorted(table.open_jobs()[0]) == [1, 2]


@SENSORS
@pytest.mark.parametrize("stride", [1, 2], ids=["all heard of", "every other heard of"])
def test_a_table_grows_with_the_open_jobs_and_not_with_the_past(r_sense, stride):
    table, sizes = JobTable(mission(r_sense)), []
    for count in range(3000):
        job = 1000 + stride * count
        table.sense([row(job)], [job - 5 * stride] * (count >= 5), job + 1)
        table.set_mark(job, marks.claimed(0))
        if count % 1000 == 999:
            whole = update(table)
            sizes.append(len(pickle.dumps(table)))
    assert len(whole.jobs) == 5 and len(whole.gone) <= (2 if stride == 1 else 1100)
    assert sizes[-1] <= sizes[0] + 16
