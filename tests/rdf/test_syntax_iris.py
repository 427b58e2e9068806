from urllib.parse import urljoin

import pytest
from hypothesis import given
from hypothesis import strategies as st

from grbalgos.rdf.iris import is_absolute, resolve


@given(
    st.sampled_from(["://h", "://h/", "://h/a/b", "://h/a/b/?q#f"]),
    st.sampled_from(["", "/"]),
    st.lists(st.sampled_from(["x", "y;p", ".", "..", "..z"]), min_size=1, max_size=5),
    st.sampled_from(["", "?r", "#g", "?r/../s#g/./h"]),
)
def test_any_scheme_resolves_as_http_does(base, root, segments, tail):
    reference = root + "/".join(segments) + tail
    expected = urljoin("http" + base, reference).removeprefix("http")
    assert resolve(reference, "app" + base) == "app" + expected


@pytest.mark.parametrize(
    ("reference", "base", "expected"),
    [
        ("", "x://h/a?q#f", "x://h/a?q"),
        ("#", "x://h/a?q#f", "x://h/a?q#"),
        ("?", "x://h/a?q", "x://h/a?"),
        ("//k/a/../b", "x://h/a", "x://k/b"),
        ("a//b", "x://h/", "x://h/a//b"),
        ("b", "file:///d/a", "file:///d/b"),
        ("#b", "urn:x:a", "urn:x:a#b"),
        ("../b", "urn:a", "urn:b"),
        ("y://k/./a/../b", "x://h/", "y://k/./a/../b"),
    ],
)
def test_empty_parts_and_bases_without_a_host(reference, base, expected):
    assert resolve(reference, base) == expected


def test_an_absolute_iri_starts_with_a_scheme():
    assert all(map(is_absolute, ["a:", "a+b.c-1:x", "HTTP://h"]))
    assert not any(map(is_absolute, ["", "a", "/a:b", "1a:b", "#a:b", "//h:80"]))
