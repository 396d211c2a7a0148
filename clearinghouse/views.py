from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.views.decorators.cache import never_cache

from clearinghouse.gate import PUBLIC, open_to


@open_to(PUBLIC)
def start(request: HttpRequest) -> HttpResponse:
    return redirect("admin:index" if request.user.is_staff else "portal:home")


@open_to(PUBLIC)
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return JsonResponse({"status": "no database"}, status=503)
    return JsonResponse({"status": "ok"})
