"""Summaries, intervals, paired tests, the leaderboard and the bound. They draw nothing."""
