"""The library as other builds meet it."""

import re

from installed_library import need


def test_only_prefixed_names_are_exported(library):
    need("nm")
    for name, table in (("libpyplume.so", "--dynamic"), ("libpyplume.a", "--extern-only")):
        listed = library.run("nm", table, "--defined-only", library.prefix / "lib" / name).stdout
        symbols = re.findall(r"(?m)^[0-9a-f]+ \w (\S+)$", listed)
        assert len(symbols) > 100
        prefixed = re.compile(r"(__|_QM|\.gomp_critical_user_)?pyplume")
        assert [each for each in symbols if not prefixed.match(each)] == []
