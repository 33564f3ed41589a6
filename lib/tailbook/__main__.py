"""Run the command as ``python -m tailbook``."""

from tailbook.cli import main

raise SystemExit(main())
