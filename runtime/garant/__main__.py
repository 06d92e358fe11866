import sys

from garant.cli import main

sys.exit(main())
