"""The product's web application, with one more route: the least that an authenticated write can do."""

from typing import Any

from clearinghouse import wsgi


def application() -> Any:
    """For gunicorn. Views and models can be imported only once Django is set up."""
    from django.urls import path
    from rest_framework.request import Request
    from rest_framework.response import Response
    from rest_framework.views import APIView

    from clearinghouse import gate, roles, urls
    from clearinghouse.api.models import Answer

    class Bare(APIView):
        @gate.open_to(roles.FEED)
        def post(self, request: Request) -> Response:
            Answer.objects.create(by="bench", key=dict(request.data)["order_id"])
            return Response({"result": "accept"})

    urls.urlpatterns.insert(0, path("bare/", Bare.as_view()))
    return wsgi.application
