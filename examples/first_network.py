"""A plant serves a city by road, where overtime raises the price, or by rail through a depot."""

import pwlnet

network = pwlnet.Network(
    node_names=["plant", "depot", "city"],
    supply=[10, 0, -10],
    tail=[0, 0, 1],
    head=[2, 1, 2],
    slopes=[[2, 7], [1, 2], [2, 3]],  # the first arc costs 2 a unit up to 4 units, then 7 up to 9
    ends=[[4, 9], [3, 5], [4, 8]],
)
solution = pwlnet.solve(network)
solution.verify()
print(solution)
for arc, (flow, price) in enumerate(zip(solution.flow, solution.shadow_price, strict=True)):
    print(f"  arc {network.arc_label(arc)} carries {flow:g}; one more unit of capacity would save {price:g}")

print("\nWith a demand of 16:")
print(pwlnet.solve(network.replace(supply=[16, 0, -16]), warm_start=solution))
