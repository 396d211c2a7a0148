from django.contrib.admin.apps import AdminConfig


class StaffConfig(AdminConfig):
    default_site = "clearinghouse.staff.site.StaffSite"

    def ready(self) -> None:
        from django.contrib import admin

        super().ready()
        for model in [model for model in admin.site._registry if model._meta.app_label in ("auth", "knox")]:
            admin.site.unregister(model)  # their forms would write with no service and no audit entry
