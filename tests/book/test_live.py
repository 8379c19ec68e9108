"""The figures that compute in the browser: worked by hand, and held equal to the package."""

import numpy as np
import pytest
from playwright.sync_api import expect

import ecgkf_lite as ek
from ecgkf_lite.course import figures, live
from ecgkf_lite.course.live import _embed
from ecgkf_lite.models import Beat, Ekf2Model, ekf2_filter


@pytest.fixture
def visit(page, monkeypatch, tmp_path):
    """Open one figure on a page by itself, and return the data that it was given."""

    def visit(name, motion="reduce"):
        shown, given, markup, errors = [], {}, _embed._markup, []
        monkeypatch.setenv("ECGKF_STATIC", "1")
        monkeypatch.setattr(figures, "display", lambda bundle, **_: shown.append(bundle))
        monkeypatch.setattr(_embed, "_markup", lambda *args: given.update(args[1]) or markup(*args))
        getattr(live, name)()
        (tmp_path / "a.html").write_text(f"<meta charset=utf-8>{shown[0]['text/html']}", encoding="utf-8")
        page.emulate_media(reduced_motion=motion)
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((tmp_path / "a.html").as_uri())
        expect(page.locator(".readout")).not_to_be_empty()
        assert not errors and not page.outside
        return {key: np.array(value)[()] for key, value in given.items()}

    return visit


def read(page):
    return page.locator(".live").evaluate("box => [box.stage.state, box.stage.numbers]")


def control(page, name):
    return page.get_by_role("slider", name=name, exact=True)


def middle(page, name):
    box = control(page, name).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, name, right, up=0):
    x, y = middle(page, name)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right, y - up, steps=2)
    page.mouse.up()


def touch(page, name, right):
    x, y = middle(page, name)
    device = page.context.new_cdp_session(page)
    for kind, places in [("touchStart", [x]), ("touchMove", [x + right]), ("touchEnd", [])]:
        points = [{"x": place, "y": y} for place in places]
        device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})


def test_fusion_by_mouse_touch_and_keyboard(page, visit):
    data = visit("fusion")
    drag(page, "the reading", 100)
    touch(page, "the reading's standard deviation", 40)
    control(page, "the prediction's standard deviation").press("ArrowRight")
    state, numbers = read(page)
    assert state["reading"] > data["reading"] + 5 and state["readingStd"] > data["readingStd"] + 2
    assert state["predictionStd"] < data["predictionStd"]
    R, P0 = state["readingStd"] ** 2, state["predictionStd"] ** 2
    run = ek.kalman_filter(
        ek.LinearModel(F=1, H=1, Q=0, R=R, x0=state["prediction"], P0=P0), [state["reading"]]
    )
    assert numbers == pytest.approx(
        {"gain": run.gain.item(), "estimate": run.mean.item(), "std": run.cov.item() ** 0.5}
    )


def test_ellipse(page, visit):
    data = visit("ellipse")
    drag(page, "the reading", -90)
    control(page, "√Q: the pushes").press("End")
    for _ in range(3):
        page.get_by_role("button", name="Next").click()
    expect(page.locator(".readout")).to_contain_text("Correct")
    state, numbers = read(page)
    assert state["readings"][0] < data["readings"][0] and state["pushStd"] > data["pushStd"]
    Q, R = [0, state["pushStd"] ** 2], state["readingStd"] ** 2
    model = ek.LinearModel(F=data["F"], H=[1, 0], Q=Q, R=R, x0=data["first"][:2], P0=data["first"][2::2])
    run, beliefs = ek.kalman_filter(model, state["readings"]), np.array(numbers["beliefs"])
    for found, mean, cov in [
        (beliefs[2::3], run.predicted_mean, run.predicted_cov),
        (beliefs[3::3], run.mean, run.cov),
    ]:
        np.testing.assert_allclose(found, np.hstack([mean, cov[:, [0, 0, 1], [0, 1, 1]]]))


@pytest.mark.parametrize("end, q", [("Home", 1e-6), ("End", 0.1)])
def test_notch(page, visit, end, q):
    data = visit("notch")
    control(page, "process noise q, with R = 1").press(end)
    state, numbers = read(page)
    assert state["q"] == pytest.approx(q)
    hum = ek.models.mains_model(data["fs"], data["mains"])
    model = ek.LinearModel(F=hum.F, H=hum.H, Q=[q, 0], R=1, x0=0, P0=hum.P0)
    noisy = data["clean"] + data["hum"]
    np.testing.assert_allclose(
        numbers["cleaned"], noisy - ek.kalman_filter(model, noisy).mean[:, 0], atol=1e-8
    )
    # The response is the spectrum of what the settled filter makes of an impulse.
    impulse = np.zeros(72_000)
    impulse[36_000] = 1
    rung = (impulse - ek.kalman_filter(model, impulse).mean[:, 0])[36_000:]
    np.testing.assert_allclose(numbers["response"], np.abs(np.fft.rfft(rung))[3500:6501:5], atol=1e-6)


def test_kernels(page, visit):
    data = visit("kernels")
    before = read(page)[1]["rms"]
    drag(page, "the R kernel", 0, up=50)
    control(page, "width of the R kernel").press("ArrowLeft")
    state, numbers = read(page)
    assert state["heightR"] > 1.3 and state["widthR"] < 0.1
    beat = Beat(*([state[kind + wave] for wave in "PQRST"] for kind in ("height", "width", "centre")))
    np.testing.assert_allclose(numbers["error"], data["beat"] - beat(data["phase"]), atol=1e-12)
    page.get_by_role("button", name="Least squares").click()
    assert read(page)[1]["rms"] < before / 4


def test_monitor(page, visit):
    data = visit("monitor")
    control(page, "noise").press("End")
    control(page, "process noise Q").press("PageUp")
    state, numbers = read(page)
    assert state["noiseStd"] > data["noiseStd"] and state["qFactor"] > 1
    Q, R = state["qFactor"] * data["qStd"] ** 2, [data["phaseStd"] ** 2, state["noiseStd"] ** 2]
    model = Ekf2Model(Beat(*data["kernels"]), data["omega"], data["fs"], Q, R, data["x0"], data["P0"])
    noisy = data["clean"] + state["noiseStd"] * data["noise"]
    run = ekf2_filter(model, np.column_stack([data["phase"], noisy]))
    np.testing.assert_allclose(numbers["estimate"], run.mean[:, 1], atol=1e-9)
    np.testing.assert_allclose(numbers["std"], np.sqrt(run.cov[:, 1, 1]), atol=1e-9)


@pytest.mark.parametrize("motion, moves", [("reduce", False), ("no-preference", True)])
def test_the_trace_scrolls_unless_motion_is_reduced_and_print_gets_a_still(page, visit, motion, moves):
    visit("monitor", motion)
    assert moves == page.locator(".stage").evaluate(
        """async stage => { const before = stage.innerHTML;
        for (let i = 0; i < 5; i++) await new Promise(requestAnimationFrame);
        return stage.innerHTML !== before }"""
    )
    expect(page.locator("img")).to_be_hidden()
    page.emulate_media(media="print")
    expect(page.locator("img")).to_be_visible()
    expect(page.locator(".stage")).to_be_hidden()
