"""The coq-jupyter kernel, for a Coq that takes its load path only on the command line.

A cell with the comments that `load_paths` writes starts Coq anew with those folders.
"""

import os
import re
import sys
from pathlib import Path
from typing import Any

from coq_jupyter.coqtop import Coqtop
from coq_jupyter.kernel import CellJournal, CoqKernel
from ipykernel.kernelapp import IPKernelApp

from bridge.driver.toolchain import coq_environment, find_toolchain
from bridge.notebook.loading import load_options


class _Coq(Coqtop):  # type: ignore[misc]
    def _is_end_of_input_error(self, reply: Any) -> bool:
        """Newer versions fail an assertion when they are sent a comment alone."""
        complaint = "" if self._is_good(reply) else self._get_error_content(reply)
        is_assertion = re.search(r"(?s)Anomaly.*idetop\.ml.*Assertion failed", complaint)
        return bool(is_assertion or super()._is_end_of_input_error(reply))


class Kernel(CoqKernel):  # type: ignore[misc]
    def do_execute(
        self,
        code: str,
        silent: bool,
        store_history: bool = True,
        user_expressions: Any = None,
        allow_stdin: bool = False,
    ) -> Any:
        if options := load_options(code):
            # The kernel takes one string, which pexpect splits at unescaped spaces.
            line = " ".join(re.sub(r"(\W)", r"\\\1", option) for option in options)
            self._coqtop: Coqtop = _Coq(self, self.coqtop_executable, line)
            self._journal = CellJournal(self)
        return super().do_execute(code, silent, store_history, user_expressions, allow_stdin)


def main() -> None:
    # Only the Coq that compiled the library can load it.
    folder = Path(find_toolchain().compiler[0]).parent
    os.environ.update(coq_environment(), PATH=os.pathsep.join([str(folder), *os.get_exec_path()]))
    IPKernelApp.launch_instance(kernel_class=Kernel, argv=sys.argv[1:])


if __name__ == "__main__":
    main()
