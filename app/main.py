from egoscope.app.dashboard import create_app

create_app().servable(title="egoscope")
