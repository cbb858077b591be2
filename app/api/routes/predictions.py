from fastapi import APIRouter

router = APIRouter(tags=["Outside predictions"])
