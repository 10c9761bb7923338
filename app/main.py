from egoscope.app.pages.dashboard import create_app

create_app().servable(title="egoscope")
