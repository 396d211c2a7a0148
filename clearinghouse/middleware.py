from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, JsonResponse

from clearinghouse.api.errors import body

View = Callable[[HttpRequest], HttpResponse]


def refuse_null_characters(get_response: View) -> View:
    """PostgreSQL cannot compare text that holds one, so any filter or look-up would fail on it."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return JsonResponse(body("bad_request", "The address holds a null character."), status=400)
        return get_response(request)

    return middleware
