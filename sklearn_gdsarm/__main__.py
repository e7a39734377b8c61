"""Arguments in, report out."""

from .command._main import main

if __name__ == "__main__":
    main()
