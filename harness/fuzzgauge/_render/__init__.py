"""Shows figures, and derives none: on the terminal, and as HTML, JUnit, Markdown and coverage data."""
