"""`python -m jsppr_compile.search.native MODULE ENTRY...` compiles, stores and prints a kernel."""

import os
import sys

from jsppr_compile.search.native import store
from jsppr_compile.search.native.kernel import Kernel

if __name__ == "__main__":
    # The whole kernel is optimised once at the end, and the user's settings for numba are not meant for it.
    for name in [name for name in os.environ if name.startswith("NUMBA_")]:
        del os.environ[name]
    os.environ["NUMBA_OPT"] = "0"
    from jsppr_compile.search.native.build import object_code, optimised_module, shared_library

    kernel = Kernel(*sys.argv[1:])
    module = optimised_module(kernel)
    if library := shared_library(module):
        store.write(kernel.library_name(), library)
    code = object_code(module)
    store.write(kernel.file_name, code)
    print(code.hex())
