"""Writers: Results in; text, JSON, CSV and plots out."""
