"""Exact solutions that owe nothing to fracsem, and the sweep that holds the solver to them."""
