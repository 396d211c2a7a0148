from django.urls import path

from members.portal.frame import portal_pages
from members.portal.requests import act_pages
from members.users.urls import member_door

app_name = "portal"
urlpatterns = [*member_door, *(path(page.route, page.view(), name=page.name) for page in [*portal_pages, *act_pages()])]
