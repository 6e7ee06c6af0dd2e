"""A process that a test may stop or kill. Forking spares it a second of imports."""

import os


def forked(work):
    """Gives the child's id. It exits with 1 if the work raises. It must use no open connection."""
    if child := os.fork():
        return child
    try:
        work()
        os._exit(0)
    finally:
        os._exit(1)


def exit_status(child):
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
