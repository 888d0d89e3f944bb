import sys

from prodselect.cli.main import main

sys.exit(main())
