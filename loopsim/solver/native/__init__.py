"""Evaluate CasADi's scalar functions in batches, by a small program in C.

CasADi takes one operation at a time, and each waits for the last. Here those that are independent
run together. The arithmetic is the same to the last bit, so a machine with no C compiler loses
nothing but time, and no other code has to know which form is in use.
"""
