"""What every study is given, and the data that several read. Not itself a study."""
