"""What `coq/Checker/` does, term for term, so that the evidence found here fits there.

It is not trusted, and leaves out the checks that only soundness needs.
"""
