"""Every study by name."""

from ta_tools.studies import compare, placements, strategies, work

STUDIES = {
    study.name: study
    for study in (*placements.STUDIES, *strategies.STUDIES, compare.STUDY, *work.STUDIES)
}
