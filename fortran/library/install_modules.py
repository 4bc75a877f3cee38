#!/usr/bin/env python3
"""Install Fortran module files, which Meson does not track: DESTINATION PATTERN FOLDER..."""

import os
import shutil
import sys
from pathlib import Path

destination, pattern, *folders = sys.argv[1:]
path = Path(os.environ["MESON_INSTALL_PREFIX"], destination)
if staging := os.environ.get("DESTDIR"):
    path = Path(staging, path.relative_to(path.anchor))
path.mkdir(parents=True, exist_ok=True)
for folder in folders:
    for module in Path(folder).glob(pattern):
        shutil.copyfile(module, path / module.name)
        (path / module.name).chmod(0o644)
