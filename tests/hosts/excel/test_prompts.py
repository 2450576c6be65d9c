from hypothesis import given
from hypothesis import strategies as st

from xlforecast.hosts.excel import prompts
from xlforecast.hosts.excel.live import LiveExcel
from xlforecast.i18n import language

LINES = st.text(st.sampled_from("яx 😀"), min_size=1, max_size=400)


@given(LINES, st.lists(LINES, min_size=1, max_size=30), st.sampled_from(["en", "ru"]))
def test_every_choice_is_on_one_page_that_fits_the_box(question, choices, code):
    with language(code):
        pages = prompts.pages(question, choices)
    assert all(len(page.encode("utf-16-le")) <= 2 * 255 for page in pages)
    numbers = [int(line.split()[0]) for page in pages for line in page.split("\n")[1:]]
    assert [number for number in numbers if number] == list(range(1, len(choices) + 1))


def test_a_long_question_is_shown_whole_before_its_box():
    class Recorder(list):
        def run(self, macro):
            self.append(macro)
            return [[["2"]]]

        def set_progress(self, text):
            pass

    question, macros = "Какой столбец? " * 30, Recorder()
    assert LiveExcel(macros).ask(question, ["а", "б"]) == "б"
    assert macros[0] == ("XfTell", question) and len(macros[1][1]) <= 255
