"""The paper's Figure 1 as an animated picture: one draw, with each circle growing in its turn."""

from jinja2 import Template

from fairdistrict.cluster.arrays import Floats
from fairdistrict.paper import figure_one
from fairdistrict.ui.charts import BLUE, GRAY, ORANGE

# Every shape is drawn in its final state, and the animations only hold it back for a while.
_PICTURE = Template("""<svg xmlns="http://www.w3.org/2000/svg" viewBox="-2 -5.6 16 10.2" width="800" height="510">
{% for center in order %}
  {% set x, y = points[classic.centers[center]] %}
  {% set start, begin = classic.radii[center], 0.4 + 1.2 * loop.index0 %}
  <g transform="translate({{ x }} {{ -y }})" fill="{{ colors[center] }}">
    <circle r="{{ start }}" fill="none" stroke="{{ gray }}" stroke-width=".04" stroke-dasharray=".2"/>
    <circle r="{{ radii[center] }}" fill-opacity=".13" stroke="{{ colors[center] }}" stroke-width=".05">
      <set attributeName="r" to="{{ start }}" dur="{{ begin }}s"/>
      <animate attributeName="r" from="{{ start }}" to="{{ radii[center] }}" begin="{{ begin }}s" dur="1.2s"/>
    </circle>
    <text y="-.45" font-size=".45" font-family="sans-serif" text-anchor="middle">turn {{ loop.index }}</text>
  </g>
{% endfor %}
{% for x, y in points %}
  {% set label, half = labels[loop.index0], 0.24 if loop.index0 in classic.centers else 0.16 %}
  <rect x="{{ x - half }}" y="{{ -y - half }}" width="{{ 2 * half }}" height="{{ 2 * half }}"
        rx="{{ 0 if loop.index0 in classic.centers else half }}" fill="{{ colors[label] }}">
    <set attributeName="fill" to="{{ gray }}" dur="{{ 1.6 + 1.2 * order.index(label) }}s"/>
  </rect>
{% endfor %}
</svg>""")


def growing_circles(psi: float, ticket: Floats) -> tuple[str, bool]:
    """The SVG, and whether this draw keeps the four middle points together."""
    lottery = figure_one.lottery(psi)
    (order, radii), labels = lottery.circles(ticket), lottery.draw(ticket[None])[0]
    picture = _PICTURE.render(
        classic=lottery.classic,
        points=figure_one.POINTS,
        order=order.tolist(),
        radii=radii,
        labels=labels,
        colors=(BLUE, ORANGE),
        gray=GRAY,
    )
    return picture, len(set(labels[figure_one.MIDDLE])) == 1
