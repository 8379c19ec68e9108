"""The comparison that guards the release lets additions through, and nothing else."""

from dataclasses import make_dataclass

import pytest

from tests.release.interface import breaks, command_breaks, describe


@pytest.mark.parametrize(
    ("signature", "compatible"),
    [
        ("x, fs=1, *, rng=None", True),
        ("x, fs=1, gate=None, *, new=2, rng=None", True),
        ("x=0, fs=1, rng=None, **more", True),
        ("y, fs=1, *, rng=None", False),
        ("x, /, fs=1, *, rng=None", False),
        ("x, fs=2, *, rng=None", False),
        ("x, fs, *, rng=None", False),
        ("x, gate=None, fs=1, *, rng=None", False),
        ("x, *, fs=1, rng=None", False),
        ("x, fs=1", False),
        ("x, fs=1, *, rng=None, new", False),
    ],
)
def test_a_signature_may_only_grow(signature, compatible):
    old = describe(lambda x, fs=1, *, rng=None: None)
    assert (not breaks(old, describe(eval(f"lambda {signature}: None")))) == compatible


def test_a_class_may_only_grow():
    def result(*fields, **members):
        cls = make_dataclass("Result", fields, namespace=members)
        cls.__module__ = "ecgkf_lite"
        return describe(cls)

    members = {"std": property(), "at": lambda self, k: None}
    old = result("mean", "cov", **members)
    assert not breaks(old, result("mean", "cov", ("rejected", bool, False), **members))
    assert breaks(old, result("cov", "mean", **members))
    assert breaks(old, result("mean", "cov", at=members["at"]))
    assert breaks(old, result("mean", "cov", **members | {"std": lambda self: None}))
    assert breaks(old, result("mean", "cov", **members | {"at": lambda self: None}))


def test_a_command_may_only_grow():
    flag = {"takes": None, "type": "None", "default": "a", "required": False, "choices": ["a", "b"]}
    old = {"--method": flag}
    assert not command_breaks(old, {"--method": flag | {"choices": ["a", "b", "c"]}, "--new": flag})
    assert command_breaks(old, {})
    assert command_breaks(old, old | {"--new": flag | {"required": True}})
    for change in [{"choices": ["a"]}, {"default": "b"}, {"required": True}, {"takes": "+"}]:
        assert command_breaks(old, {"--method": flag | change})
