#include "printable.h"

int MeasureCharacter(const unsigned char *text)
{
  const int           length  = text[0] < 0x80 ? 1 : text[0] < 0xC2 ? 0 : text[0] < 0xE0 ? 2 : text[0] < 0xF0 ? 3 : text[0] < 0xF5 ? 4 : 0;
  const unsigned char lowest  = text[0] == 0xE0   ? 0xA0
                                : text[0] == 0xF0 ? 0x90
                                                  : 0x80,
                      highest = text[0] == 0xED   ? 0x9F
                                : text[0] == 0xF4 ? 0x8F
                                                  : 0xBF;

  if (length > 1 && (text[1] < lowest || text[1] > highest)) return 0;
  for (int i = 2; i < length; i++) {
    if ((text[i] & 0xC0) != 0x80) return 0;
  }
  return length;
}

char *MakePrintable(char text[])
{
  unsigned char *from = (unsigned char *)text, *to = from;

  while (*from) {
    const int length = MeasureCharacter(from);

    if (!length || *from < ' ' || *from == 0x7F || (from[0] == 0xC2 && from[1] < 0xA0)) {
      *to++ = *from == '\n' || *from == '\t' ? ' ' : '?';
      from += length ? length : 1;
    } else {
      for (int i = 0; i < length; i++) *to++ = *from++;
    }
  }
  *to = 0;
  return text;
}
