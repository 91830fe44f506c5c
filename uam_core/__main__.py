from uam_core.cli import main

raise SystemExit(main())
