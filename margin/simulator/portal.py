from clearinghouse.pages.blocks import Page
from margin.simulator import pages
from members.portal.frame import Visit, page


@page("simulator/", menu=(26, "Simulator"))
def simulator(visit: Visit) -> Page:
    return Page("Margin simulator", pages.blocks(visit.request, visit.market, visit.viewer))
