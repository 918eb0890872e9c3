"""Points the ROS wheels' CMake files at this machine; they name their builder's folders."""

import re
import sys
import sysconfig
from pathlib import Path

import numpy as np


def main() -> None:
    """Rewrites the CMake files of the running Python's environment."""
    prefix = Path(sys.prefix)
    bundled = next(Path(sysconfig.get_path("platlib")).glob("ros_*.libs/libtinyxml2*"))
    local = {
        r'/opt/python/[^";]*/numpy/[^";]*': np.get_include(),
        r'/opt/python/[^";]*/include/python[^";]*': sysconfig.get_path("include"),
        r"/usr/lib64/libtinyxml2\.so": str(bundled),
    }
    for path in prefix.glob("share/**/*.cmake"):
        text = mended = path.read_text()
        for pattern, place in local.items():
            mended = re.sub(pattern, place, mended)
        if mended != text:
            path.write_text(mended)


if __name__ == "__main__":
    main()
