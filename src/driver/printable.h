/* A user's text, which may hold any bytes, on its way to a terminal or a report. */
#pragma once

/* The length of the well-formed UTF-8 sequence at the start of text, or 0. */
int MeasureCharacter(const unsigned char *text);

/* In place: a blank for a line end or a tab, and ? for any other control character and for a byte that is not UTF-8. Returns text. */
char *MakePrintable(char text[]);
