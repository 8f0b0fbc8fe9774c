"""What solvers share. Nothing here knows a paper or a derived formula."""
