"""Does a plugin follow from its seed alone?"""
