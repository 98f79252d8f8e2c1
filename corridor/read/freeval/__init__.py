"""FREEVAL's text file, which holds a straight facility together with its demand."""
