import numpy as np
import pytest

from ecgkf_lite.course import Slider, figure, figures, show
from ecgkf_lite.course._backdrop import Backdrop
from ecgkf_lite.course.sliders import Explorer


def line(ax, slope):
    ax.plot([0, 1], [0, 1 / slope])
    ax.set_ylim(0, 1)


def test_a_frame_does_not_depend_on_the_ones_before():
    explorer = Explorer(line, figure(), {"slope": Slider("slope", [1, 2])})
    first, second, again = (explorer.frame([i]) for i in (1, 2, 1))
    assert first == again != second


@pytest.mark.parametrize(
    "change",
    [
        lambda ax: ax.lines[0].set_ydata([1, 0]),
        lambda ax: ax.set_title("new", loc="left"),
        lambda ax: ax.set_ylim(0, 1.01),
        lambda ax: ax.set_xlabel("new"),
        lambda ax: ax.set_xticks(ax.get_xticks(), "abcdef"),
        lambda ax: ax.tick_params(labelcolor="red"),
        lambda ax: ax.grid(),
        lambda ax: ax.set_axis_off(),
    ],
)
def test_a_kept_backdrop_gives_the_pixels_of_a_whole_drawing(change):
    ax = figure(height=1.5)
    line(ax, 1)
    ax.set(xlabel="old", xlim=(0, 1), xticks=np.linspace(0, 1, 6), xticklabels="uvwxyz")
    backdrop = Backdrop(ax.figure)
    before = np.array(backdrop.draw().buffer_rgba())
    change(ax)
    quick = np.array(backdrop.draw().buffer_rgba())
    backdrop.canvas.draw()
    assert np.array_equal(quick, backdrop.canvas.buffer_rgba()) and not np.array_equal(quick, before)


@pytest.mark.parametrize("rows", [1, 2])
@pytest.mark.parametrize("scale", [1, 1e-9])  # a tiny scale puts an exponent beside the title
def test_a_frame_has_its_title_where_a_plain_figure_has(rows, scale):
    plain, framed = (np.atleast_1d(figure(rows, height=2.5))[0] for _ in range(2))
    for ax in plain, framed:
        ax.plot([0, scale])
        ax.set_title("Gain 3 dB")
    canvas = Backdrop(plain.figure).canvas
    canvas.draw()
    assert np.array_equal(Backdrop(framed.figure).draw().buffer_rgba(), canvas.buffer_rgba())


def test_a_live_error_is_shown_and_cleared():
    slider, _, trouble = Explorer(line, figure(), {"slope": Slider("slope", [1, 0, 2])}).live(b"").children
    slider.index = 1
    assert "ZeroDivisionError" in trouble.value
    slider.index = 2
    assert not trouble.value


def test_text_stays_text(monkeypatch):
    nasty = '"><b>&</script>'
    page = Explorer(lambda ax, x: None, figure(), {"x": Slider(nasty, [nasty, "b"])}).static(nasty)
    assert "<b>" not in page and page.count("</script>") == 1
    shown = []
    monkeypatch.setattr(figures, "display", lambda bundle, **_: shown.append(bundle))
    show(figure(), nasty, nasty)
    assert "<b>" not in shown[1]["text/html"]


def test_bad_sliders():
    with pytest.raises(ValueError, match="two values"):
        Slider("a", [1])
    with pytest.raises(ValueError, match="has only 1, 2"):
        Slider("a", [1, 2], start=3)
    with pytest.raises(ValueError, match="100 settings"):
        Explorer(line, figure(), {"slope": Slider("a", range(100))}).static("")


@pytest.mark.parametrize(
    "options, kind, chosen",
    [({}, "FloatSlider", 3.21), ({"log": True}, "FloatLogSlider", 3.21), ({"integer": True}, "IntSlider", 3)],
)
def test_a_quantity_is_continuous_and_can_be_read_back(options, kind, chosen):
    slider, drawn = Slider.between("a", 1, 100, start=7, **options), []
    control, *_ = Explorer(lambda ax, a: drawn.append(a), figure(), {"a": slider}).live(b"").children
    assert type(control).__name__ == kind and slider.value == 7
    assert len(slider.values) == 13 and slider.values[0] == 1 and slider.values[-1] == 100
    control.value = chosen
    assert drawn == [chosen] and slider.value == chosen


@pytest.mark.parametrize(
    "slider", [Slider("a", [1, 2, 3], play=True), Slider.between("a", 1, 3, stops=3, play=True)]
)
def test_the_play_button_steps_through_the_stops(slider):
    _, button = Explorer(line, figure(), {"slope": slider}).live(b"").children[0].children
    button.value = 2
    assert slider.value == 3


@pytest.mark.parametrize(
    "change", [{"high": 0}, {"start": 2}, {"log": True}, {"stops": 1}, {"integer": True, "start": 0.5}]
)
def test_bad_ranges(change):
    with pytest.raises(ValueError, match="The slider 'a'"):
        Slider.between("a", **{"low": 0, "high": 1} | change)
