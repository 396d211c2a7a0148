import gc
import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "clearinghouse.settings")
os.environ.setdefault("CLEARINGHOUSE_SEND_JOBS", "yes")
os.environ.setdefault("CLEARINGHOUSE_DATABASE_POOL", "8")

application = get_wsgi_application()
gc.freeze()  # or each large batch has the collector search all that the imports made
