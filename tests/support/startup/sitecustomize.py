"""Python runs this in every process that a test starts.

They are short and small, and would spend a third of their time on collecting garbage while they
import libraries and while they exit.
"""

import atexit
import gc

gc.disable()
atexit.register(gc.freeze)
