"""What a person sees: terminal tables, plots and the HTML report."""
