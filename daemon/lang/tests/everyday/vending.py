# What does a vending machine charge, and which coins does it give back?
PRODUCTS = ["tea", "soup", "cocoa"]
COINS = [10, 5, 2, 1]

paid = Input([1, 2, 5, 10])[:3]
choice = Input(PRODUCTS)
change = Output(COINS)[:6]
served = Output(2)

price = Param(range(1, 13))[len(PRODUCTS)]
prices = dict(zip(PRODUCTS, price))

credit = sum(paid)
enough = credit >= prices[choice]
if enough:
    credit -= prices[choice]

coins = []
for coin in COINS:
    count, credit = divmod(credit, coin)
    coins.extend([coin] * count)
change.set_to(coins)
served.set_to(enough)
