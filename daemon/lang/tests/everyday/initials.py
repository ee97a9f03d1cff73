# Make a user name from a full name.
full = Input("abAB ")[:5]
user = Output("abAB._")[:6]
separator = Param(["", ".", "_"])
keep = Param(range(1, 4))
lower = Param(2)

words = "".join(full).split()
if not words:
    name = "_"
else:
    first, *others = words
    name = separator.join([first[:keep]] + others[-1:])
user.set_to(name.lower() if lower else name.title())
