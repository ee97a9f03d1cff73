# How many points is each place on a ballot worth?
NAMES = ["ann", "bob", "cy"]
ballots = Input(NAMES)[:3, :2]
winner = Output(NAMES)
ranking = Output(NAMES)[3]
points = Param(4)[2]

score = {name: 0 for name in NAMES}
for ballot in ballots:
    for place, name in enumerate(ballot):
        score[name] += points[place]
winner.set_to(max(score, key=score.get))
ranking.set_to([name for name, _ in sorted(score.items(), key=lambda item: (-item[1], item[0]))])
