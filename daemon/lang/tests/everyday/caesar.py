# Find the key of a Vigenere cipher.
ALPHABET = "abcdefgh"

plain = Input(ALPHABET + " ")[:6]
secret = Output(ALPHABET + " ")[:6]
key = Param(ALPHABET)[3]


def shifted(letter, by):
    if not letter.isalpha():
        return letter
    return chr((ord(letter) - ord("a") + ALPHABET.index(by)) % len(ALPHABET) + ord("a"))


result = ""
used = 0
for letter in plain:
    result += shifted(letter, key[used % len(key)])
    if letter != " ":
        used += 1
secret.set_to(result)
